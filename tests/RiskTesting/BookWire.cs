using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Testing;

/// <summary>Short ways to work on books with the generated client.</summary>
public static class BookWire
{
    public const string Today = "today";

    public static BookSettings Scenarios(uint count, string id = Today) =>
        new() { ScenarioSet = new() { Id = id, Count = count } };

    public static Position Row(string path, params double[] losses) => new() { Path = path, Losses = { losses } };

    public static Position At(this Position position, params long[] times)
    {
        position.TimesUnixNanos.Add(times);
        return position;
    }

    /// <summary>An update of the set "today", or of a timeline if its positions have times, with a new id.</summary>
    public static UpdateBookRequest Update(string book, params Position[] positions) => new()
    {
        Book = book,
        UpdateId = Guid.NewGuid().ToString(),
        ScenarioSet = positions.Any(position => position.Losses.Count > position.TimesUnixNanos.Count) ? Today : "",
        Positions = { positions },
    };

    public static UpdateBookRequest Gated(this UpdateBookRequest update) => new(update) { EnforceLimits = true };

    public static UpdateBookRequest Asking(this UpdateBookRequest update, params string[] measures) =>
        new(update) { Query = Wire.Measuring(measures) };

    public static PushBookRequest ForStream(this UpdateBookRequest update) =>
        PushBookRequest.Parser.ParseJson(update.ToString());

    public static async Task<Book> NewBookAsync(
        this RiskService.RiskServiceClient rpc, string name, BookSettings settings, params Position[] positions)
    {
        await rpc.CreateBookAsync(new() { Name = name, Settings = settings });
        if (positions.Length > 0)
        {
            await rpc.UpdateBookAsync(Update(name, positions));
        }

        return (await rpc.GetBookAsync(new() { Name = name })).Book;
    }

    public static Task<SetLimitResponse> LimitAsync(
        this RiskService.RiskServiceClient rpc, string node, string measure, double threshold) =>
        rpc.SetLimitAsync(new() { Feed = node, Limit = new() { Measure = measure, Threshold = threshold } })
            .ResponseAsync;

    /// <summary>A node's or a feed's losses, in order.</summary>
    public static async Task<List<double>> ExportAsync(this RiskService.RiskServiceClient rpc, string name)
    {
        using var export = rpc.ExportFeed(new() { Name = name });
        return await export.ResponseStream.ReadAllAsync().SelectMany(part => part.Batch.Losses).ToListAsync();
    }

    /// <summary>The limit events so far, of a node and those beneath it.</summary>
    public static async Task<LimitEvent[]> EventsBeneathAsync(this RiskService.RiskServiceClient rpc, string node)
    {
        using var events = rpc.WatchBreaches(new() { Feed = node, HistoryOnly = true, IncludeBeneath = true });
        return await events.ResponseStream.ReadAllAsync().SelectMany(part => part.Events).ToArrayAsync();
    }

    public static async Task<List<PositionStatus>> PositionsAsync(
        this RiskService.RiskServiceClient rpc, string node, uint pageSize = 1000)
    {
        List<PositionStatus> all = [];
        var request = new ListPositionsRequest { Node = node, PageSize = pageSize };
        do
        {
            var page = await rpc.ListPositionsAsync(request);
            all.AddRange(page.Positions);
            request.PageToken = page.NextPageToken;
        }
        while (request.PageToken.Length > 0);

        return all;
    }
}
