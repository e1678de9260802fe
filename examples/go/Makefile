# Builds ./risk from the packages in debian-packages.txt, without Go modules.
export GO111MODULE = off
export GOPATH = $(CURDIR)/_gopath:/usr/share/gocode

sources = $(wildcard *.go)
generated = riskgrpc/v1/risk.pb.go
module = _gopath/src/example.com/risk

.DELETE_ON_ERROR:
.PHONY: lint

risk: $(sources) $(generated) | $(module)/riskgrpc
	go build -buildvcs=false -o $@

$(generated): ../../protos/riskgrpc/v1/risk.proto
	go generate main.go

$(module)/riskgrpc:
	mkdir -p $(module)
	ln -sfn ../../../../riskgrpc $@

lint: risk
	! gofmt -d $(sources) | grep .
	go vet
