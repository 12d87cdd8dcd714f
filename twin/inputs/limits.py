"""Limits well above real use. Past one, input is refused before any work is done."""

STIMULUS_SECONDS = 6 * 3600.0
RUN_SECONDS = 48 * 3600.0
LATEST_SECONDS = 60.0
TRIAL_VALUES = 500_000_000  # channels times samples, in one trial
CHANNELS = 128
PROBE_SITES = 384
LOWEST_FS, HIGHEST_FS = 100.0, 4096.0
TONES = 4096
TARGETS = 256
PICTURE_PIXELS = 100_000_000
STIMULUS_SIDE = 8192  # pixels
PICTURES_BYTES = 8_000_000_000  # unpacked, in one stimulus or one folder
FOLDER_ENTRIES = 1_000_000
FOLDER_DEPTH = 8
VIDEO_FPS = 1000.0
SEED = 2**32 - 1
SETTINGS_BYTES = 4_000_000
SETTINGS_DEPTH = 32
RECORDING_BYTES = 4_000_000_000  # after unpacking, as are the next two
TABLE_BYTES = 1_000_000_000
EVENTS_BYTES = 50_000_000
GZIP_RATIO = 300  # unpacked to packed size, for files over 100 MB; EEG reaches about 10
TABLE_LINE_CHARACTERS = 100_000
RECORDING_VALUES = 500_000_000  # channels times samples
RECORDING_CHANNELS = 1024
RECORDING_FS = 400_000.0
