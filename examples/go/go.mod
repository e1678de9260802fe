// For a build with Go modules, which the tests do not run: they use Debian's packages, through the Makefile.
module example.com/risk

go 1.25.0

require (
	github.com/google/uuid v1.6.0
	google.golang.org/grpc v1.81.0
	google.golang.org/protobuf v1.36.11
)
