using Grpc.Core;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Server.Tests.Feeds;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Seeded histories of pushes, resends, amendments, trims and restarts, held against a list of all the samples.
public abstract partial class StoreTests
{
    private static readonly Dictionary<string, FeedSettings> Kinds = new()
    {
        ["everything"] = new(),
        ["count"] = new() { WindowCount = 300 },
        ["count of one"] = new() { WindowCount = 1 },
        ["duration"] = new() { WindowDuration = Seconds(100) },
        ["count and duration"] = new() { WindowCount = 150, WindowDuration = Seconds(100) },
        ["half-life"] = new() { HalfLife = 1.5 },
        ["half-life and count"] = new() { HalfLife = 20, WindowCount = 500 },
        ["half-life and duration"] = new() { HalfLife = 40, WindowDuration = Seconds(100) },
        ["digits"] = new() { SignificantDigits = 2 },
    };

    public static TheoryData<string, int> Histories =>
        [.. Kinds.Keys.SelectMany((kind, k) =>
            Enumerable.Range(0, LongForm.Choose(1, 20)).Select(seed => (kind, (100 * k) + seed)))];

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task A_feed_equals_a_list_of_its_corrected_samples_with_explicit_weights(string kind, int seed)
    {
        FeedSettings settings = Kinds[kind];
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("f", settings);
        var (random, naive) = (new Random(seed), new NaiveFeed(settings));
        bool background = settings.SignificantDigits == 0 && seed % 3 == 0;
        for (int step = 1; step <= 60; step++)
        {
            engine.Clock.Move(TimeSpan.FromSeconds(random.Next(20) == 0 ? 150 : random.Next(20)));
            if (step % 4 == 0 && settings.SignificantDigits == 0)
            {
                await AmendAtRandomAsync(engine, naive, random);
            }

            Batch batch = RandomBatch(random, engine.Clock.Nanos, background).From("p", naive.All.Count);
            AppendResponse response = await engine.AppendAsync(Measures(NaiveFeed.Measures), batch.Clone());
            naive.Add(batch, engine.Clock.Nanos);
            Assert.Equal([batch.Offset], response.FirstIndices);
            naive.AssertReport(response.Report.Feeds.Single());
            if (step == 50 && kind != "everything")
            {
                await engine.TrimmedAsync();
            }

            if (step is 10 or 50 or 60)
            {
                await engine.RestartAsync();
                Assert.True((await engine.AppendAsync(batch)).Duplicate);
                naive.AssertReport(await engine.ReportAsync("f", NaiveFeed.Measures));
                naive.AssertExport(await engine.ExportAsync("f"));
            }
        }

        if (settings.SignificantDigits == 0)
        {
            Assert.Equal(naive.Window.Count, engine.Engine.Status.Statistics.SamplesHeld);
        }
    }

    private static Batch RandomBatch(Random random, long now, bool background)
    {
        int count = random.Next(3) == 0 ? random.Next(1, 4) : random.Next(200, 800);
        int decimals = random.Next(4);
        Batch batch = Losses("f", Draw(() => Math.Round(100 * (random.NextDouble() - 0.3), decimals) + 0.0));
        batch.Weights.AddRange(random.Next(2) == 0 ? [] : Draw(() => random.Next(12) / 4.0));
        batch.States.AddRange(random.Next(3) > 0 ? [] : Draw(() => (string[])["", "calm", "storm"]).Select(Pick));
        batch.TimesUnixNanos.AddRange(random.Next(3) == 0 ? [] : Draw(() => now + (Second * random.Next(-130, 5))));
        batch.Background.AddRange(background ? Draw(random.NextDouble) : []);
        return batch;

        T[] Draw<T>(Func<T> next) => [.. Enumerable.Range(0, count).Select(_ => next())];

        string Pick(string[] states) => states[random.Next(states.Length)];
    }

    private static async Task AmendAtRandomAsync(TestEngine engine, NaiveFeed naive, Random random)
    {
        List<NaiveSample> window = naive.Window;
        NaiveSample old = window.Count > 0 && random.Next(4) > 0
            ? window[^random.Next(1, Math.Min(window.Count, 30) + 1)]
            : naive.All[random.Next(naive.All.Count)];
        AmendRequest request = Replace("f", old.Index, $"amendment {naive.Revision}", random.Next(500));
        request.Query = Measures(NaiveFeed.Measures);
        NaiveSample corrected = old with { Loss = request.Replacement.Loss };
        switch (random.Next(3))
        {
            case 0:
                (request.VoidSample, corrected) = (true, old with { Weight = 0 });
                break;
            case 1:
                (request.Replacement.Weight, request.Replacement.State) = (40, "amended");
                corrected = corrected with { Weight = 40, State = "amended" };
                if (old.Background is not null)
                {
                    (request.Replacement.Background, corrected) = (-1, corrected with { Background = -1 });
                }

                break;
        }

        if (!window.Contains(old))
        {
            await RefusedAsync(StatusCode.OutOfRange, () => engine.AmendAsync(request));
            return;
        }

        AmendResponse response = await engine.AmendAsync(request);
        naive.Amend(corrected);
        Assert.Equal((old.Loss, old.Weight), (response.Amendment.OldValue.Loss, response.Amendment.OldValue.Weight));
        naive.AssertReport(response.Report.Feeds.Single());
    }
}
