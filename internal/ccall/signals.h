/* What the hosted build does around each call from Go to C. signals_linux.c says why. */
#ifdef __linux__
void allow_host_signals(void);
void hold_host_signals(void);
#else
static inline void allow_host_signals(void) {}
static inline void hold_host_signals(void) {}
#endif
