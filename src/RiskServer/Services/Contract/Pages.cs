using System.Buffers.Text;
using System.Text;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Services;

/// <summary>
/// The sizes and tokens of paged listings. A token holds the last item given, so it stays good as others come and go.
/// </summary>
internal static class Pages
{
    private const int DefaultSize = 100;

    public static int Size(uint asked, int most) => asked == 0 ? DefaultSize : (int)Math.Min(asked, most);

    public static string Token(string listing, string last) =>
        Base64Url.EncodeToString(Encoding.UTF8.GetBytes($"{listing}:{last}"));

    /// <summary>The last item of the previous page, or null for the first page.</summary>
    public static string? Read(string token, string listing)
    {
        string text = Base64Url.IsValid(token) ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(token)) : "";
        return token.Length == 0 ? null
            : text.StartsWith($"{listing}:", StringComparison.Ordinal) && !text.Contains('\0')
                ? text[(listing.Length + 1)..]
            : throw BadToken();
    }

    public static RejectedException BadToken() =>
        RejectedException.Invalid("page_token is not a next_page_token of this listing; leave it empty to start again");
}
