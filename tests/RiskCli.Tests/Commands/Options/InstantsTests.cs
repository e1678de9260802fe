using RiskGrpc.Cli.Commands;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class InstantsTests
{
    // The values are those of GNU `date -u -d TEXT +%s%N`.
    [Theory]
    [InlineData("2025-03-14", 1_741_910_400_000_000_000)]
    [InlineData("2025-03-14 21:00", 1_741_986_000_000_000_000)]
    [InlineData("2025-03-14T17:00:00-04:00", 1_741_986_000_000_000_000)]
    [InlineData("2025-03-14T21:00:00.25Z", 1_741_986_000_250_000_000)]
    [InlineData("2025-03-14T22:00:00,123456789+01:00", 1_741_986_000_123_456_789)]
    public void A_time_is_read_to_the_nanosecond(string text, long nanos) => Assert.Equal(nanos, Instants.Parse(text));

    [Theory]
    [InlineData("")]
    [InlineData("03/04/2025")]
    [InlineData("17:00")]
    [InlineData("2025-02-30")]
    [InlineData("2025-03-14T21:00:00.1234567891Z")]
    [InlineData("9999-01-01")]
    public void What_is_ambiguous_or_out_of_reach_is_no_time(string text) => Assert.Null(Instants.Parse(text));
}
