using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RiskGrpc.Testing;

namespace RiskGrpc.Dashboard.Tests;

/// <summary>
/// The dashboard in a browser tab. Disposing it fails the test on a console error, an uncaught exception, a dialog,
/// or a request to anywhere but the server.
/// </summary>
public sealed class Tab : IAsyncDisposable
{
    public const float PatienceMillis = 60_000;

    private readonly Uri _server;
    private readonly ConcurrentQueue<string> _faults;
    private readonly List<string> _expected = [];

    internal Tab(IPage page, Uri server, ConcurrentQueue<string>? faults = null)
    {
        (Page, _server, _faults) = (page, server, faults ?? []);
        page.Console += (_, message) => Record(message.Type is "error" or "warning", message.Text);
        page.PageError += (_, error) => Record(true, error);
        page.Dialog += (_, dialog) => Record(true, $"a dialog said {dialog.Message}");
        page.Request += (_, request) => Record(!server.IsBaseOf(new Uri(request.Url)), $"a request to {request.Url}");
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    public Task GoAsync(string view) => Page.GotoAsync(new Uri(_server, view).AbsoluteUri);

    /// <summary>Opens another window, which shares this one's connections to the server and closes with it.</summary>
    public async Task<Tab> OpenBesideAsync(string view)
    {
        var other = new Tab(await Page.Context.NewPageAsync(), _server, _faults);
        await other.GoAsync(view);
        return other;
    }

    /// <summary>Allows the browser's complaints about a server that is down.</summary>
    public void ExpectOutage() => _expected.AddRange(["Failed to load resource", "WebSocket connection to"]);

    /// <summary>Allows the browser's own complaints that contain the text, as about a refused request.</summary>
    public void ExpectError(string text) => _expected.Add(text);

    /// <summary>A measure's tile on a feed's page.</summary>
    public ILocator Tile(string measure) =>
        this[".tile"].Filter(new() { Has = Page.GetByText(measure, new() { Exact = true }) });

    public ILocator Figure(string measure) => Tile(measure).Locator(".figure > strong");

    public Task IsLiveAsync() => Assertions.Expect(this["#connection"]).ToHaveTextAsync("Live");

    public Task ShowsAsync(string selector, string text) => Assertions.Expect(this[selector]).ToContainTextAsync(text);

    public Task IsAtAsync(string pattern) => Assertions.Expect(Page).ToHaveURLAsync(new Regex(pattern));

    /// <summary>Waits until a condition holds of `option`, the ECharts option of a panel's chart.</summary>
    public Task ChartShowsAsync(string panel, string condition) => Eventually.TrueAsync(
        () => this[$"{panel} .canvas"].EvaluateAsync<bool>(
            $"canvas => [echarts.getInstanceByDom(canvas)?.getOption()].some(option => option && ({condition}))"),
        $"{panel}: {condition}");

    /// <summary>What a panel's chart has painted.</summary>
    public Task<string> PixelsAsync(string panel) =>
        this[$"{panel} canvas"].First.EvaluateAsync<string>("canvas => canvas.toDataURL()");

    public async ValueTask DisposeAsync()
    {
        await Page.Context.DisposeAsync();
        Assert.DoesNotContain(_faults, fault => !_expected.Any(fault.Contains));
    }

    private void Record(bool isFault, string text)
    {
        if (isFault)
        {
            _faults.Enqueue(text);
        }
    }
}
