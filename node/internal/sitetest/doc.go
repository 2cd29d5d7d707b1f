// Package sitetest tests the crest binary among its real peers: mosquitto, etcd and the vehicles of vda-5050-lib.
// The short forms take under a minute together. With -long they are those of docs/researcher/benchmarks.md.
package sitetest
