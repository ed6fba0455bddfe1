// Command autoinfl-beam runs a study file on Apache Beam, with the built-in schemes.
package main

import beamstudy "github.com/autoinfl/autoinfl/beam"

func main() { beamstudy.Main() }
