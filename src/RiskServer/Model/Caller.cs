namespace RiskGrpc.Server.Model;

/// <summary>What a key may do. Each role includes those before it. The numbers are stored.</summary>
internal enum Role
{
    Read = 1,
    Write = 2,
    Admin = 3,
}

/// <summary>What a key may not do although its role would allow it. The numbers are stored.</summary>
[Flags]
internal enum Restrictions
{
    None = 0,

    /// <summary>It writes only to what exists, so a mistyped name is refused.</summary>
    NoCreate = 1,

    /// <summary>It adds values, but changes none of the past.</summary>
    NoAmend = 2,
}

/// <summary>Who is asking: a key's name, its role, and the prefix of the feed names that it may touch.</summary>
internal sealed record Caller(string Key, Role Role, string Prefix, Restrictions Restrictions = Restrictions.None)
{
    /// <summary>The caller on a server without keys.</summary>
    public static Caller Unrestricted { get; } = new("", Role.Admin, "");

    /// <summary>Tells callers apart where there are no keys.</summary>
    public string Connection { get; init; } = "";

    /// <summary>Whose share of the server's long work a call counts against.</summary>
    public string Party => Key.Length > 0 ? Key : Connection;

    /// <summary>As the author of a change that needs no reason.</summary>
    public Author Author => Key.Length == 0 ? Author.Nobody : new Author(Key);

    public bool MayAmend => !Restrictions.HasFlag(Restrictions.NoAmend);

    public bool Sees(string feed) => feed.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>Whether it may see a node of a book: the prefix "firm/rates/" covers "firm/rates" too.</summary>
    public bool Covers(string node) =>
        Sees(node) || (Prefix.Length == node.Length + 1 && IsWithin(node));

    /// <summary>Checks a listing's prefix, and gives the part that the key may read; null if there is none.</summary>
    public string? RequireListing(string prefix, ServerLimits quotas)
    {
        Require(Role.Read);
        if (prefix.Length > 0)
        {
            Names.Check(prefix, "the prefix", quotas);
        }

        return Sees(prefix) ? prefix : Prefix.StartsWith(prefix, StringComparison.Ordinal) ? Prefix : null;
    }

    public void Require(Role role)
    {
        if (Role < role)
        {
            throw new RejectedException(
                RefusalKind.PermissionDenied,
                $"key \"{Key}\" has the role {Spell(Role)}; this needs {Spell(role)}");
        }
    }

    /// <summary>Requires a role, a well-formed name, and that the key may see it.</summary>
    public void Require(Role role, string feed, ServerLimits quotas)
    {
        Require(role);
        Names.Check(feed, "the feed name", quotas);
        RequireFeed(feed);
    }

    public void RequireFeed(string feed)
    {
        if (!Sees(feed))
        {
            throw RejectedException.OfFeed(
                RefusalKind.PermissionDenied, feed, $"key \"{Key}\" is confined to names that start with \"{Prefix}\"");
        }
    }

    /// <summary>
    /// The same for a name that may be a node's. Unless it is sure to be one, <see cref="RequireOwned"/> must follow.
    /// </summary>
    public void RequireNode(Role role, string node, ServerLimits quotas)
    {
        Require(role);
        Names.Check(node, "the feed name", quotas);
        RequireNode(node);
    }

    public void RequireNode(string node) => RequireOwned(node, isNode: true);

    /// <summary>Requires that the key may see a name, once it is known whether a book owns it.</summary>
    public void RequireOwned(string name, bool isNode)
    {
        if (!isNode || !Covers(name))
        {
            RequireFeed(name);
        }
    }

    /// <summary>Requires a role, a well-formed name, and that the key covers some node of that book.</summary>
    public void RequireBook(Role role, string book, ServerLimits quotas)
    {
        Require(role);
        Names.Check(book, "the book's name", quotas);
        if (!IsWithin(book))
        {
            RequireFeed(book);
        }
    }

    public void RequireCreation(string name)
    {
        if (Restrictions.HasFlag(Restrictions.NoCreate))
        {
            throw RejectedException.OfFeed(
                RefusalKind.PermissionDenied, name, $"it does not exist, and key \"{Key}\" may not create one");
        }
    }

    public void RequireAmendment(string name)
    {
        if (!MayAmend)
        {
            throw RejectedException.OfFeed(
                RefusalKind.PermissionDenied, name, $"this would amend its past, which key \"{Key}\" may not do");
        }
    }

    /// <summary>As the author of a change, with a reason that is checked.</summary>
    public Author AuthorWith(string reason, ServerLimits quotas) =>
        Names.ReasonFault(reason, quotas) is { } fault ? throw RejectedException.Invalid(fault) : new(Key, reason);

    private static string Spell(Role role) => role.ToString().ToLowerInvariant();

    private bool IsWithin(string node) =>
        Prefix.Length > node.Length && Prefix[node.Length] == '/' && Prefix.StartsWith(node, StringComparison.Ordinal);
}
