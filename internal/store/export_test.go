package store

// Export returns all that is stored. The caller must not change it.
func (k *Keeper) Export() Document { return k.state.Load().stored }
