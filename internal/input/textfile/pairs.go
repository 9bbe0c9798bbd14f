package textfile

// Pairs returns keys with their values, each as "key=value". They may be written as a
// map whose values may be lists, or as a list of such maps and of texts. A text is
// returned as it is.
func (v *Value) Pairs() (pairs []string, err error) {
	for item := range v.Each() {
		switch item.Kind {
		case Scalar:
			pairs = append(pairs, item.Text)
		case Map:
			for i := range item.Items {
				if item.Items[i].Kind == Null {
					return nil, item.Items[i].Want("a value")
				}
				for value := range item.Items[i].Each() {
					if value.Kind != Scalar {
						return nil, item.Items[i].Want("a value, or a list of values")
					}
					pairs = append(pairs, item.Items[i].Key+"="+value.Text)
				}
			}
		default:
			return nil, v.Want("keys with values, such as {country: CH}")
		}
	}
	return pairs, nil
}
