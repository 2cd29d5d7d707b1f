package metrics

import (
	"strings"

	"crest/node/fleet"
)

func stationSeries() []series {
	return []series{
		perStation("crest_station_visits_total", "Visits that a station has released.",
			func(s *fleet.StationView) int { return s.Visits }),
		perStation("crest_station_visits_due", "Visits that running jobs have yet to make at a station.",
			func(s *fleet.StationView) int { return s.Due }),
		perStation("crest_station_queue_length", "Shelves on a station's cells, besides the one that it presents.",
			func(s *fleet.StationView) int { return len(s.Queue) }),
		perStation("crest_station_presenting", "1 while a station presents a shelf.",
			func(s *fleet.StationView) int { return flag(s.Shelf != "") }),
		perStation("crest_station_presented_seconds", "How long a station has presented its shelf, in the robots' time.",
			func(s *fleet.StationView) int { return int(s.Seconds) }),
		perStation("crest_station_closed", "1 while a station is closed.",
			func(s *fleet.StationView) int { return flag(s.Closed) }),
	}
}

func perStation(name, help string, read func(*fleet.StationView) int) series {
	return series{name, help, []string{"station"}, func(view *fleet.View, emit emitter) {
		// One label that is not UTF-8, or that comes twice, would fail the whole scrape.
		values := map[string]int{}
		for i := range view.Stations {
			values[strings.ToValidUTF8(view.Stations[i].Name, "\uFFFD")] += read(&view.Stations[i])
		}
		emitEach(values, emit)
	}}
}
