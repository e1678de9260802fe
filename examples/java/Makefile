# Builds bin/risk.jar from the packages in debian-packages.txt, without Maven.
libraries = grpc-api grpc-context grpc-core grpc-netty grpc-protobuf grpc-protobuf-lite grpc-stub protobuf guava \
  perfmark-api netty-buffer netty-codec netty-codec-http netty-codec-http2 netty-common netty-handler netty-resolver \
  netty-transport jctools-core error-prone-annotations jsr305 geronimo-annotation-1.3-spec
jars = $(libraries:%=/usr/share/java/%.jar)
javac = javac -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC -encoding UTF-8 -proc:none -d obj/classes \
  -cp obj/classes:$(subst .jar ,.jar:,$(jars))

sources = $(wildcard src/main/java/example/*.java)
contract = obj/classes/riskgrpc/v1/RiskServiceGrpc.class

.DELETE_ON_ERROR:
.PHONY: lint

# Debian's jars name optional ones that need not be installed, which -Xlint:path would report.
bin/risk.jar: $(sources) $(contract)
	$(javac) -Xlint:all,-path -Werror $(sources)
	{ echo 'Class-Path: '; printf '  %s\n' $(jars); } >obj/manifest
	mkdir -p bin
	jar --create --no-compress --file $@ --manifest obj/manifest --main-class example.Risk -C obj/classes .

$(contract): ../../protos/riskgrpc/v1/risk.proto
	rm -rf obj
	mkdir -p obj/generated obj/classes
	protoc -I ../../protos --plugin=protoc-gen-grpc-java=/usr/bin/grpc_java_plugin \
	  --java_out=obj/generated --grpc-java_out=obj/generated riskgrpc/v1/risk.proto
	$(javac) obj/generated/riskgrpc/v1/*.java

# Google's rules are warnings, for which checkstyle itself does not fail.
lint: bin/risk.jar
	JAVA_ARGS=-XX:TieredStopAtLevel=1 checkstyle -c /google_checks.xml -o obj/checkstyle.txt $(sources)
	! grep WARN obj/checkstyle.txt
