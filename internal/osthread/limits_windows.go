package osthread

// MaxNameBytes is the longest thread name, in UTF-8. Windows would take more.
const MaxNameBytes = 255
