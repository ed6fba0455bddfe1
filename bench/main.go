// Command bench times autoinfl beside its peers.
package main

func main() {}
