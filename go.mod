module crest

go 1.25.0
