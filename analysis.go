package autoinfl

type analysis struct{}
