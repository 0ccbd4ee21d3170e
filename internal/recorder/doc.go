// Package recorder writes the record of package record, on Linux. It takes no lock and allocates
// nothing, and it leaves errno and the descriptors as they were.
package recorder
