// Package textin is the one place that decodes the files that users give to the
// command. It streams, in memory bounded by a small multiple of [MaxLine].
//
// A [Reader] yields the lines of a file as UTF-8, whatever its byte-order mark
// and line ends. A [Table] splits those lines into fields, and reads numbers
// with a decimal point or a decimal comma.
//
// What a file marks is detected. What it leaves open, such as a legacy code page
// or the meaning of "1,234", is never guessed: the result is an [*Error] that
// names the line and the fix.
package textin
