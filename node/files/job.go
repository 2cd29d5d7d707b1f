package files

import (
	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/jobfile"
)

// Job reads a job file: a table, as CSV or as a workbook, or YAML or JSON.
func (r Reader) Job(path string) (fleet.JobRequest, error) {
	data, err := document.ReadFile(path, document.MaxBytes)
	if err != nil {
		return fleet.JobRequest{}, err
	}
	return r.ParseJob(path, data)
}

// ParseJob reads the bytes of a job file. It opens no file: the name, which may be empty, serves in errors
// and to tell the format, which otherwise comes from the content. It knows no floor, so it refuses goals in metres.
func (r Reader) ParseJob(name string, data []byte) (job fleet.JobRequest, err error) {
	file, err := jobfile.Parse(r.decoder(), name, data)
	if err != nil {
		return job, err
	}
	return file.Request(nil)
}
