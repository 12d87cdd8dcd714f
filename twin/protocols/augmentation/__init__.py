"""The parts of gan-augmentation, which `twin augment` shares."""
