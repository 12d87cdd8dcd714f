"""The steps of video-categories and native-feedback (Rashkov, Bobe, Fastovets and Komarova, 2019)."""
