package main

// spinChains independent sums keep two FMA units of latency 5 busy.
const spinChains = 12

func machineKernels() []kernel {
	return []kernel{{name: "spinFMA", params: "rounds int", results: "float64", body: spinFMA, assemblyOnly: true}}
}

// spinFMA multiplies and adds in registers alone, and returns how many times.
// It is the peak that benchmarks compare the rank-k update with.
func spinFMA(e *emitter) {
	rounds, done, one, sums := e.integer("rounds"), e.counter(), e.constant(1), e.zeros(spinChains)
	e.while(func() { e.CMPQ(done, rounds) }, e.JLT, func() {
		into(sums, e.VFMADD231PD, one, one)
		e.INCQ(done)
	})
	e.result(0, e.fold(e.VADDPD, e.add(e.add(sums[:4], sums[4:8]), sums[8:])))
}
