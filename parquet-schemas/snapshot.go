package parquetschemas

// SnapshotPool is one pool of an ingested dataset.
type SnapshotPool struct {
	PoolID string `parquet:"pool_id"`
	People int64  `parquet:"people"`
	// Packed is the whole pool in the canonical encoding over which the input digest is taken.
	Packed []byte `parquet:"packed,uncompressed"`
}

// Table returns "snapshot".
func (SnapshotPool) Table() string { return "snapshot" }
