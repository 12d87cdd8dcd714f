"""reports/feedback.md: video-categories over a group, and the speed of the feedback loop."""
