"""The scores and analyses of `image-retrieval`."""
