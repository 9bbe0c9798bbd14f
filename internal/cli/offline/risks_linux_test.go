package offline_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/pced/pced/internal/testkit/testenv"
)

// writeRoutes writes routes of 100 points and 100 km, which follow a grid of winding roads,
// each a little off. However many there are, two share a road on average.
func writeRoutes(tb testing.TB, routes int) string {
	const roadKm, kmPerDegree = 10, 111.2
	file := testenv.Must(os.Create(filepath.Join(tb.TempDir(), "routes.geojson")))
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 0))
	side := int(math.Sqrt(float64(routes) * 100 / roadKm / 4))
	fmt.Fprint(out, `{"type":"FeatureCollection","features":[`)
	for i := range routes {
		fmt.Fprintf(out, `%.*s{"type":"Feature","properties":{"name":"C-%d"},"geometry":{"type":"LineString","coordinates":[`, min(i, 1), ",", i)
		at := [2]float64{float64(roadKm * (random.IntN(side) - side/2)), float64(roadKm * (random.IntN(side) - side/2))}
		steps, axis := [2]float64{float64(2*random.IntN(2) - 1), float64(2*random.IntN(2) - 1)}, 0
		for k := range 100 {
			x, y := at[0]+0.2*math.Sin(at[1])+0.03*random.NormFloat64(), at[1]+0.2*math.Sin(at[0])+0.03*random.NormFloat64()
			if fmt.Fprintf(out, "%.*s[%.5f,%.5f]", min(k, 1), ",", x/kmPerDegree, y/kmPerDegree); k%roadKm == 0 {
				axis = random.IntN(2)
			}
			at[axis] += steps[axis]
		}
		fmt.Fprint(out, "]}}\n")
	}
	fmt.Fprint(out, "]}")
	testenv.Check(tb, out.Flush())
	return file.Name()
}

// BenchmarkDerive runs the whole command, from reading GeoJSON to printing JSON.
func BenchmarkDerive(b *testing.B) {
	var tenth float64 // the CPU seconds of a tenth of the routes
	for _, routes := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(routes), func(b *testing.B) {
			file, seconds := writeRoutes(b, routes), 0.0
			for b.Loop() {
				cmd := exec.Command("pced", "risks", "derive", file, "--json")
				cmd.Stderr = os.Stderr
				testenv.Check(b, cmd.Run())
				seconds += (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
				b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, "peak-MiB")
			}
			seconds /= float64(b.N)
			if b.ReportMetric(seconds, "cpu-s"); tenth > 0 {
				b.ReportMetric(seconds/tenth, "x-a-tenth")
			}
			tenth = seconds
		})
	}
}
