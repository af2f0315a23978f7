package lab

// beside runs use on another goroutine, so that making items and using them each have a core. hand passes an item
// on, and fails once use has. wait must be called: it returns when every item has been used, with use's error.
func beside[T any](use func(T) error) (hand func(T) error, wait func() error) {
	const batchSize = 64
	batches, failed := make(chan []T, 4), make(chan struct{})
	var batch []T
	var err error
	go func() {
		defer close(failed)
		for batch := range batches {
			for _, item := range batch {
				if err = use(item); err != nil {
					return
				}
			}
		}
	}()
	send := func() error {
		select {
		case batches <- batch:
			batch = make([]T, 0, batchSize)
			return nil
		case <-failed:
			return err
		}
	}
	hand = func(item T) error {
		if batch = append(batch, item); len(batch) < batchSize {
			return nil
		}
		return send()
	}
	return hand, func() error {
		_ = send() // the error is returned below
		close(batches)
		<-failed
		return err
	}
}
