FROM ubuntu:26.04 AS build
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates dotnet-sdk-10.0
WORKDIR /source
COPY . .
RUN dotnet publish src/RiskCli --use-current-runtime --no-self-contained --output /opt/riskgrpc

FROM ubuntu:26.04
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive \
        apt-get install --yes --no-install-recommends aspnetcore-runtime-10.0 ca-certificates tzdata \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 riskgrpc \
    && useradd --uid 10001 --gid 10001 --no-create-home --home-dir /data --shell /usr/sbin/nologin riskgrpc \
    && install --directory --owner riskgrpc --group riskgrpc /data
COPY --from=build /opt/riskgrpc /opt/riskgrpc
# Beyond loopback the server starts only with TLS and a key, or with --insecure.
ENV PATH=/opt/riskgrpc:$PATH RISKGRPC__HOST=0.0.0.0
USER 10001:10001
# Every command finds the store in its default place, ./riskgrpc-data.
WORKDIR /data
VOLUME /data
EXPOSE 50051 50080
ENTRYPOINT ["riskgrpc"]
CMD ["serve"]
