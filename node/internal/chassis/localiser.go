package chassis

import (
	"math"
	"math/rand/v2"
	"time"

	"crest/node/drive"
)

// Localiser turns a true pose into what a base reports. The zero value reports the truth.
type Localiser struct {
	// Noise is the deviation of x and of y in metres, and YawNoise that of the yaw in radians.
	Noise, YawNoise float64
	// Error bounds a lasting error of the position, and YawError one of the yaw.
	// They jump to new values every JumpEvery on average.
	Error, YawError float64
	JumpEvery       time.Duration
	Dice            *rand.Rand

	x, y, yaw float64
	nextJump  time.Duration
}

// Read returns the pose as it is reported at now.
func (l *Localiser) Read(now time.Duration, pose drive.Pose) drive.Pose {
	if l.Error > 0 && now >= l.nextJump {
		sin, cos := math.Sincos(2 * math.Pi * l.Dice.Float64())
		size := l.Error * math.Sqrt(l.Dice.Float64())
		l.x, l.y = size*cos, size*sin
		if l.YawError > 0 {
			l.yaw = l.YawError * (2*l.Dice.Float64() - 1)
		}
		l.nextJump = now + time.Duration(float64(l.JumpEvery)*(0.2+1.6*l.Dice.Float64()))
	}
	pose.X, pose.Y, pose.Yaw = pose.X+l.x, pose.Y+l.y, pose.Yaw+l.yaw
	if l.Noise > 0 || l.YawNoise > 0 {
		pose.X += l.Noise * l.Dice.NormFloat64()
		pose.Y += l.Noise * l.Dice.NormFloat64()
		pose.Yaw += l.YawNoise * l.Dice.NormFloat64()
	}
	return pose
}
