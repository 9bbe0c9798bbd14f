package daemon

import (
	"io"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/pced/pced/config"
)

// Each second, a message is logged this often, and from then on once in this many.
const logBurst = 100

// A Log is the daemon's logger, with a level that can change while it runs.
type Log struct {
	*zap.Logger
	level zap.AtomicLevel
}

// NewLog returns a log that writes to w as valid settings say. It thins out
// repeats, so that no peer can fill a disk through it.
func NewLog(settings config.Log, w io.Writer) *Log {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	format.EncodeDuration = zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if settings.Format == "text" {
		format.EncodeLevel = zapcore.CapitalLevelEncoder
		encoder = zapcore.NewConsoleEncoder(format)
	}
	l := &Log{level: zap.NewAtomicLevel()}
	l.Apply(settings)
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), l.level)
	l.Logger = zap.New(zapcore.NewSamplerWithOptions(core, time.Second, logBurst, logBurst))
	return l
}

// Apply changes the level. The format stays.
func (l *Log) Apply(settings config.Log) {
	if level, err := zapcore.ParseLevel(settings.Level); err == nil {
		l.level.SetLevel(level)
	}
}
