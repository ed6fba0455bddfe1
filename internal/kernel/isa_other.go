package kernel

func widestSupported() instructionSet { return pureGo }
