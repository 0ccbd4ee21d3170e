package osthread

// MaxNameBytes is the longest thread name that the kernel keeps.
const MaxNameBytes = 15
