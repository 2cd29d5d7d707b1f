// Package manual has only tests. They hold the pages under docs/ to the program that those pages describe.
package manual
