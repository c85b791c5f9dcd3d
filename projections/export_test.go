package projections

const ChunkBytes = chunkBytes

var DecodeLog = (*Projector).decodeLog
