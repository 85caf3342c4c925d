"""The back ends, which write IR as text, reports and pictures. They make no compilation decisions."""
