//go:build direct && linux

#define _GNU_SOURCE
#include "image.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The relocations that fill an import slot: for a call through the PLT, and for one without. */
#if defined(__x86_64__)
enum { JUMP_SLOT = R_X86_64_JUMP_SLOT, DATA_SLOT = R_X86_64_GLOB_DAT };
#elif defined(__aarch64__)
enum { JUMP_SLOT = R_AARCH64_JUMP_SLOT, DATA_SLOT = R_AARCH64_GLOB_DAT };
#endif

static struct image image_from(const struct dl_phdr_info *info) {
    return (struct image){info->dlpi_addr, info->dlpi_phdr, info->dlpi_phnum};
}

static const ElfW(Phdr) *
    segment_at(const struct image *image, uint32_t type, const void *address) {
    for (size_t i = 0; i < image->segment_count; i++) {
        const ElfW(Phdr) *segment = &image->segments[i];
        uintptr_t offset = (uintptr_t)address - image->base - segment->p_vaddr;
        if (segment->p_type == type && offset < segment->p_memsz)
            return segment;
    }
    return NULL;
}

bool image_contains(const struct image *image, const void *address) {
    return segment_at(image, PT_LOAD, address);
}

struct search {
    const void *address;
    struct image *found;
};

static int try_image(struct dl_phdr_info *info, size_t size, void *argument) {
    (void)size;
    struct search *search = argument;
    *search->found = image_from(info);
    return image_contains(search->found, search->address);
}

bool image_of(const void *address, struct image *image) {
    return dl_iterate_phdr(try_image, &(struct search){address, image});
}

static int protection_of(const struct image *image, const void *place, uintptr_t page_mask) {
    /* The loader rounds the end of the part that it makes read-only down to a whole page. */
    const ElfW(Phdr) *sealed = segment_at(image, PT_GNU_RELRO, place);
    if (sealed &&
        (uintptr_t)place < ((image->base + sealed->p_vaddr + sealed->p_memsz) & page_mask))
        return PROT_READ;
    uint32_t flags = segment_at(image, PT_LOAD, place)->p_flags;
    return PROT_READ | (flags & PF_W ? PROT_WRITE : 0) | (flags & PF_X ? PROT_EXEC : 0);
}

bool image_write(const struct image *image, void *place, uintptr_t word) {
    if (!image_contains(image, place))
        return false;
    if (*(uintptr_t *)place == word)
        return true;
    uintptr_t page_size = sysconf(_SC_PAGESIZE);
    void *page = (void *)((uintptr_t)place & -page_size);
    int protection = protection_of(image, place, -page_size);
    bool sealed = !(protection & PROT_WRITE);
    if (sealed && mprotect(page, page_size, protection | PROT_WRITE))
        return false;
    __atomic_store_n((uintptr_t *)place, word, __ATOMIC_SEQ_CST);
    if (sealed)
        mprotect(page, page_size, protection);
    return true;
}

/* Returns a value of the dynamic section, or 0. */
static uintptr_t dynamic_value(const struct image *image, int64_t tag) {
    for (size_t i = 0; i < image->segment_count; i++) {
        if (image->segments[i].p_type != PT_DYNAMIC)
            continue;
        const ElfW(Dyn) *entry = (void *)(image->base + image->segments[i].p_vaddr);
        for (; entry->d_tag != DT_NULL; entry++)
            if (entry->d_tag == tag)
                return entry->d_un.d_val;
    }
    return 0;
}

/* glibc adds the base to the addresses in the dynamic section, and musl does not. */
static void *dynamic_table(const struct image *image, int64_t tag) {
    uintptr_t address = dynamic_value(image, tag);
    return (void *)(address && address < image->base ? image->base + address : address);
}

/* A walk through an image's import slots. */
struct slots {
    const struct image *image;
    const ElfW(Sym) * symbols;
    const char *names;
    const ElfW(Rela) * next[2], *end[2];
};

static struct slots slots_of(const struct image *image) {
    const char *calls = dynamic_table(image, DT_JMPREL), *data = dynamic_table(image, DT_RELA);
    /* The relocations without a symbol come first, and an interpreter has tens of thousands. */
    size_t skipped = dynamic_value(image, DT_RELACOUNT) * sizeof(ElfW(Rela));
    return (struct slots){
        .image = image,
        .symbols = dynamic_table(image, DT_SYMTAB),
        .names = dynamic_table(image, DT_STRTAB),
        .next = {(void *)calls, (void *)(data + skipped)},
        .end = {(void *)(calls + dynamic_value(image, DT_PLTRELSZ)),
                (void *)(data + dynamic_value(image, DT_RELASZ))},
    };
}

/* Returns the next slot for a name, or NULL. */
static void *next_slot(struct slots *slots, const char *name) {
    for (size_t table = 0; table < COUNT(slots->next); table++) {
        while (slots->next[table] < slots->end[table]) {
            const ElfW(Rela) *relocation = slots->next[table]++;
            uint32_t type = ELF64_R_TYPE(relocation->r_info);
            const ElfW(Sym) *symbol = &slots->symbols[ELF64_R_SYM(relocation->r_info)];
            if ((type == JUMP_SLOT || type == DATA_SLOT) &&
                strcmp(slots->names + symbol->st_name, name) == 0)
                return (void *)(slots->image->base + relocation->r_offset);
        }
    }
    return NULL;
}

bool image_imports(const struct image *image, const char *name) {
    struct slots slots = slots_of(image);
    return next_slot(&slots, name);
}

bool image_redirect(const struct image *image, const struct redirection *list, size_t count) {
    const struct slots all = slots_of(image);
    for (size_t i = 0; i < count; i++) {
        struct slots slots = all;
        for (void *slot; (slot = next_slot(&slots, list[i].name));)
            if (!image_write(image, slot, (uintptr_t)list[i].replacement))
                return false;
    }
    return true;
}

struct redirections {
    const struct redirection *list;
    size_t count;
};

static int fails_to_redirect(struct dl_phdr_info *info, size_t size, void *argument) {
    (void)size;
    const struct redirections *all = argument;
    struct image image = image_from(info);
    return !image_redirect(&image, all->list, all->count);
}

bool image_redirect_all(const struct redirection *list, size_t count) {
    return !dl_iterate_phdr(fails_to_redirect, &(struct redirections){list, count});
}

/* The dynamic section does not give the number of symbols, so it comes from a hash table. */
static size_t symbol_count(const struct image *image) {
    const uint32_t *old_table = dynamic_table(image, DT_HASH);
    if (old_table)
        return old_table[1];
    const struct {
        uint32_t bucket_count, first_symbol, filter_size, shift;
        uintptr_t filter[];
    } *table = dynamic_table(image, DT_GNU_HASH);
    if (!table)
        return 0;
    const uint32_t *buckets = (void *)(table->filter + table->filter_size);
    const uint32_t *chains = buckets + table->bucket_count;
    uint32_t last = 0;
    for (uint32_t i = 0; i < table->bucket_count; i++)
        last = buckets[i] > last ? buckets[i] : last;
    if (last < table->first_symbol)
        return 0;
    while (!(chains[last - table->first_symbol] & 1)) /* the low bit ends a chain */
        last++;
    return last + 1;
}

ElfW(Sym) * image_definition(const struct image *image, const char *name) {
    ElfW(Sym) *symbols = dynamic_table(image, DT_SYMTAB);
    const char *names = dynamic_table(image, DT_STRTAB);
    for (size_t i = 0, count = symbol_count(image); i < count; i++)
        if (symbols[i].st_shndx != SHN_UNDEF && strcmp(names + symbols[i].st_name, name) == 0)
            return &symbols[i];
    return NULL;
}
