// Package perthread gives each thread a page of its own, on Linux.
//
// Thread-local storage will not do. In glibc its dynamic models may allocate on first use, which a
// signal handler must not, and its static model draws on a small reserve that dlopen can run out of.
package perthread
