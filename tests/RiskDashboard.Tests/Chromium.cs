using Microsoft.Playwright;
using RiskGrpc.Testing;

[assembly: AssemblyFixture(typeof(RiskGrpc.Dashboard.Tests.Chromium))]

namespace RiskGrpc.Dashboard.Tests;

/// <summary>The machine's own Chromium, started once for all the tests. Playwright downloads no browser.</summary>
public sealed class Chromium : IAsyncDisposable
{
    // The browser resolves no name and uses no proxy, so it can reach nothing but a loopback address.
    private static readonly string[] Confinement =
    [
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];

    private readonly Lock _starting = new();
    private Task<(IPlaywright Driver, IBrowser Browser)>? _started;

    /// <summary>Opens a tab with nothing stored, or skips the test if there is no Chromium.</summary>
    public Task<Tab> OpenAsync(RunningServer server, string view = "", BrowserNewContextOptions? options = null) =>
        OpenAsync(server.HttpAddress, view, options);

    public async Task<Tab> OpenAsync(Uri address, string view = "", BrowserNewContextOptions? options = null)
    {
        string program = Prerequisite.Program("chromium", "/usr/bin");
        lock (_starting)
        {
            _started ??= StartAsync(program);
        }

        IBrowserContext context = await (await _started).Browser.NewContextAsync(options);
        context.SetDefaultTimeout(Tab.PatienceMillis);
        var tab = new Tab(await context.NewPageAsync(), address);
        await tab.GoAsync(view);
        return tab;
    }

    public async ValueTask DisposeAsync()
    {
        if (_started is { IsCompletedSuccessfully: true })
        {
            (IPlaywright driver, IBrowser browser) = await _started;
            await browser.DisposeAsync();
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser)> StartAsync(string program)
    {
        Assertions.SetDefaultExpectTimeout(Tab.PatienceMillis);
        IPlaywright driver = await Playwright.CreateAsync();
        return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Confinement }));
    }
}
