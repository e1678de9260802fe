using System.Collections.Frozen;
using System.IO.Compression;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using RiskGrpc.Server.Access;

namespace RiskGrpc.Server.Dashboard;

/// <summary>A file of the dashboard's page, which Dashboard.targets embeds in this assembly.</summary>
internal sealed class PageFile
{
    /// <summary>The page runs only this server's scripts and styles, talks only to it, and cannot be framed.</summary>
    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private const string ResourcePrefix = "dashboard/";

    private static readonly FrozenDictionary<string, Lazy<PageFile>> Files = typeof(PageFile).Assembly
        .GetManifestResourceNames()
        .Where(resource => resource.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .ToFrozenDictionary(
            resource => resource[ResourcePrefix.Length..].Replace('\\', '/'),
            resource => new Lazy<PageFile>(() => new PageFile(resource)));

    private readonly string _contentType;
    private readonly byte[] _plain;
    private readonly byte[] _gzipped;
    private readonly EntityTagHeaderValue _tag;

    private PageFile(string resource)
    {
        using Stream content = typeof(PageFile).Assembly.GetManifestResourceStream(resource)!;
        _plain = new byte[content.Length];
        content.ReadExactly(_plain);
        _gzipped = Gzip(_plain);
        _tag = new EntityTagHeaderValue($"\"{Convert.ToHexString(SHA256.HashData(_plain), 0, 16)}\"", isWeak: true);
        _contentType = Path.GetExtension(resource) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => throw new InvalidOperationException($"{resource} has no known content type"),
        };
    }

    public static PageFile? Find(string path) => Files.GetValueOrDefault(path)?.Value;

    public Task SendAsync(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers["Referrer-Policy"] = "no-referrer";

        // A browser asks every time, so that it never runs an old script against an upgraded server.
        headers.CacheControl = "no-cache";
        headers.Vary = HeaderNames.AcceptEncoding;
        bool gzip = context.Request.AcceptsGzip();
        if (gzip)
        {
            headers.ContentEncoding = "gzip";
        }

        return TypedResults.Bytes(gzip ? _gzipped : _plain, _contentType, entityTag: _tag).ExecuteAsync(context);
    }

    private static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }
}
