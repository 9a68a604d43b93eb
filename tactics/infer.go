package tactics

func (f *finder) infer() error { return nil }
