/* What the hosted build does around each call from Go to C. signals_linux.c says why. */
#ifdef __linux__
void edge_leave_go(void);
void edge_return_to_go(void);
#else
static inline void edge_leave_go(void) {}
static inline void edge_return_to_go(void) {}
#endif
