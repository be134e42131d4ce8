# Written by "chipform init". Keep it in version control.
format_version = "1.0"

plugin "gadget" {
  source  = "shelf"
  version = "1.0.0"
  hashes = {
    any = "h1:JvOlfmHlllZ+d9kRGDgV5ZeLr5dwPfLY29hv3p2i6p0="
  }
}
