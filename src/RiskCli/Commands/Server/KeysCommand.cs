using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Hosting;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Cli.Commands;

/// <summary>Manages API keys in the store itself, so the first one needs no other, and no server need run.</summary>
internal sealed class KeysCommand : Command
{
    public KeysCommand()
        : base("keys", "Create, list and revoke the API keys in a store, even while it is being served.")
    {
        Subcommands.Add(new Create());
        Subcommands.Add(new List());
        Subcommands.Add(new Revoke());
    }

    private static string Spell(Role role) => role.ToString().ToLowerInvariant();

    private static string Spell(DateTimeOffset? time) => time is { } known ? Formats.Time(known) : "";

    private static string ReadReason(ParseResult arguments, Option<string> option, ServerLimits limits)
    {
        var reason = arguments.GetValue(option) ?? "";
        return Names.ReasonFault(reason, limits) is { } fault ? throw new UsageException(fault) : reason;
    }

    // A mistyped directory must not look like a store without keys.
    private static async Task<KeyStore> OpenExistingAsync(RiskServerOptions options, CancellationToken cancellation) =>
        options.Postgres is null && !Directory.Exists(options.Data)
            ? throw new UsageException($"there is no store in {StoreOptions.Describe(options)}; give its --data")
            : await ServerLifecycle.StoreOf(options).OpenKeysAsync(cancellation);

    private sealed class Create : ToolCommand
    {
        private readonly StoreOptions _store;
        private readonly Argument<string> _name = new("NAME") { Description = "Names it in logs and audit records." };

        private readonly Option<string> _role = new("--role")
        {
            Description = "What it may do. Each role includes those before it.",
            HelpName = "read|write|admin",
            Required = true,
        };

        private readonly Option<string> _prefix = new("--prefix")
        {
            Description = "Confine it to the feeds whose names start with this.",
            HelpName = "TEXT",
        };

        private readonly Option<bool> _noCreate = new("--no-create")
        {
            Description = "Let it write only to feeds that exist, so that a mistyped name is refused.",
        };

        private readonly Option<bool> _noAmend = new("--no-amend")
        {
            Description = "Let it add samples, but not amend or void them.",
        };

        private readonly Option<string> _reason = RecordOptions.Reason();

        public Create()
            : base("create", "Make a key and print it, once. From the first key on, every call needs one.")
        {
            Arguments.Add(_name);
            Options.Add(_role);
            Options.Add(_prefix);
            Options.Add(_noCreate);
            Options.Add(_noAmend);
            Options.Add(_reason);
            _store = new StoreOptions(this);
        }

        public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
        {
            var (options, _) = _store.Read(arguments, terminal);
            var (name, prefix) = (arguments.GetRequiredValue(_name), arguments.GetValue(_prefix) ?? "");
            var role = ParseRole(arguments.GetRequiredValue(_role));
            CheckName(name, "the key's name", options.Limits);
            if (arguments.GetResult(_prefix) is { Implicit: false })
            {
                // An unset shell variable must not make a key that sees everything.
                CheckName(prefix, "the prefix", options.Limits);
            }

            var reason = ReadReason(arguments, _reason, options.Limits);
            var secret = KeySecret.Create();
            var key = new StoredKey(name, KeySecret.Hash(secret), role, prefix, TimeProvider.System.GetUtcNow())
            {
                Restrictions = (arguments.GetValue(_noCreate) ? Restrictions.NoCreate : Restrictions.None)
                    | (arguments.GetValue(_noAmend) ? Restrictions.NoAmend : Restrictions.None),
            };
            await using var keys = await ServerLifecycle.StoreOf(options).OpenKeysAsync(cancellation);
            if (!await keys.AddAsync(key, reason, cancellation))
            {
                throw new UsageException($"there is or was a key \"{name}\"; audit records keep a name for ever");
            }

            terminal.WriteLine(secret);
            var feeds = prefix.Length == 0 ? "every feed" : $"feeds that start with \"{prefix}\"";
            terminal.Warn($"made the {Spell(role)} key \"{name}\" for {feeds} in {StoreOptions.Describe(options)}; "
                + "it cannot be shown again");
        }

        private static Role ParseRole(string text) =>
            Enum.GetValues<Role>().Where(role => Spell(role) == text).Cast<Role?>().FirstOrDefault()
            ?? throw new UsageException($"--role takes read, write or admin, not \"{text}\"");

        private static void CheckName(string name, string what, ServerLimits limits)
        {
            if (Names.Fault(name, limits) is { } fault)
            {
                throw new UsageException($"{what} {fault}");
            }
        }
    }

    private sealed class List : ToolCommand
    {
        private readonly StoreOptions _store;

        public List()
            : base("list", "Show each key's name, role and prefix.") => _store = new StoreOptions(this);

        public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
        {
            var (options, _) = _store.Read(arguments, terminal);
            await using var store = await OpenExistingAsync(options, cancellation);
            var keys = await store.ListAsync(cancellation);
            var table = new TextTable().Text("name", "role", "prefix", "created", "revoked");
            foreach (var key in keys.OrderBy(key => key.Name, StringComparer.Ordinal))
            {
                var role = Spell(key.Role) + (key.Restrictions.HasFlag(Restrictions.NoCreate) ? ", no-create" : "")
                    + (key.Restrictions.HasFlag(Restrictions.NoAmend) ? ", no-amend" : "");
                table.Row(key.Name, role, key.Prefix, Spell(key.Created), Spell(key.Revoked));
            }

            terminal.Write(keys.Count > 0
                ? new Page().Add(table)
                : new Page().Line($"There are no keys in {StoreOptions.Describe(options)}, so its server needs none."));
        }
    }

    private sealed class Revoke : ToolCommand
    {
        private readonly StoreOptions _store;
        private readonly Argument<string> _name = new("NAME") { Description = "The key's name." };
        private readonly Option<string> _reason = RecordOptions.Reason();

        public Revoke()
            : base("revoke", "Revoke a key for good. Running servers end its calls within a second.")
        {
            Arguments.Add(_name);
            Options.Add(_reason);
            _store = new StoreOptions(this);
        }

        public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
        {
            var (options, _) = _store.Read(arguments, terminal);
            var name = arguments.GetRequiredValue(_name);
            await using var store = await OpenExistingAsync(options, cancellation);
            var keys = await store.ListAsync(cancellation);
            if (keys.FirstOrDefault(key => key.Name == name) is not { } key)
            {
                var suggestion = Suggestion.For(name, keys.Select(known => known.Name));
                throw new UsageException($"there is no such key in {StoreOptions.Describe(options)}{suggestion}");
            }

            var reason = ReadReason(arguments, _reason, options.Limits);
            await store.RevokeAsync(key.Name, TimeProvider.System.GetUtcNow(), reason, cancellation);
            terminal.WriteLine(key.Revoked is null
                ? $"Revoked the key \"{key.Name}\"."
                : $"The key \"{key.Name}\" was revoked already.");
        }
    }
}
