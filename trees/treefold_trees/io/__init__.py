"""Files and bytes: decoding, listing folders and writing atomically."""
