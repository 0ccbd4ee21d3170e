/* The ELF files that are loaded in this process, and the editing of their tables. */
#ifndef PYTHREAD_IMAGE_H
#define PYTHREAD_IMAGE_H

#include <link.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An executable or a shared library, as it lies in memory. */
struct image {
    uintptr_t base;
    const ElfW(Phdr) * segments;
    size_t segment_count;
};

/* A function that an image imports, and what it is to call in its place. */
struct redirection {
    const char *name;
    void *replacement;
};

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Finds the image that holds an address. */
bool image_of(const void *address, struct image *image);

bool image_contains(const struct image *image, const void *address);

/* Stores a word in an image, even where the loader has made it read-only. */
bool image_write(const struct image *image, void *place, uintptr_t word);

/* Points the image's own import slots for these names at their replacements, in the order given.
 * A name that it does not import is skipped. Returns false if a slot could not be written. */
bool image_redirect(const struct image *image, const struct redirection *list, size_t count);

/* Does image_redirect for every image. */
bool image_redirect_all(const struct redirection *list, size_t count);

/* Whether the image has an import slot for a name. */
bool image_imports(const struct image *image, const char *name);

/* Returns the entry of the image's dynamic symbol table for a name that it defines, or NULL. */
ElfW(Sym) * image_definition(const struct image *image, const char *name);

#endif
