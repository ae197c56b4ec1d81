"""The sections of a site's report. Each module turns a study into the blocks of one section."""
