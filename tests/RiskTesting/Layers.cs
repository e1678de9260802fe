using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RiskGrpc.Testing;

/// <summary>
/// Holds a project's folders to one direction of dependency. The compiler binds the sources, so that folders may share
/// a namespace, and so that constants and extension methods count too.
/// </summary>
public static class Layers
{
    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO; " +
        "global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    /// <summary>Each use of a folder by one that stands before it, and each file that is in no layer.</summary>
    /// <param name="project">The project's folder within the repository, such as <c>src/RiskCore</c>.</param>
    /// <param name="order">
    /// Its folders, lowest first. Folders in one entry, as in <c>"Feeds Books"</c>, may not use each other. A file
    /// belongs to the deepest folder that is listed, and <c>"."</c> takes the files at the top.
    /// </param>
    public static IReadOnlyList<string> Violations(string project, params string[] order)
    {
        string root = Path.Combine(RepositoryRoot(), project);
        return Violations(
            Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
                .Select(file => (Path: Path.GetRelativePath(root, file).Replace('\\', '/'), File: file))
                .Where(source => source.Path.Split('/')[0] is not ("bin" or "obj"))
                .ToDictionary(source => source.Path, source => File.ReadAllText(source.File)),
            order);
    }

    /// <summary>The same for sources given by their relative paths.</summary>
    public static IReadOnlyList<string> Violations(IReadOnlyDictionary<string, string> sources, params string[] order)
    {
        Layer[] layers = [.. order.SelectMany((entry, rank) => entry.Split(' ').Select(name => new Layer(name, rank)))];
        Dictionary<SyntaxTree, Layer?> files = sources.ToDictionary(
            source => CSharpSyntaxTree.ParseText(source.Value, new(LanguageVersion.Preview), source.Key),
            source => layers.Where(layer => layer.Holds(source.Key)).MaxBy(layer => layer.Folder.Length));
        var compilation = CSharpCompilation.Create(
            "Layers",
            files.Keys.Append(CSharpSyntaxTree.ParseText(ImplicitUsings, new(LanguageVersion.Preview))),
            ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
                .Select(path => MetadataReference.CreateFromFile(path)));
        return
        [
            .. layers.Except(files.Values).Select(layer => $"{layer!.Folder} has no files"),
            .. files.Where(file => file.Value is null).Select(file => $"{file.Key.FilePath} is in no layer"),
            .. files.Keys.Where(file => files[file] is not null)
                .SelectMany(file => UsesAgainstOrder(compilation.GetSemanticModel(file), files)).Distinct().Order(),
        ];
    }

    private static IEnumerable<string> UsesAgainstOrder(SemanticModel model, Dictionary<SyntaxTree, Layer?> files)
    {
        Layer own = files[model.SyntaxTree]!;
        foreach (SimpleNameSyntax name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
        {
            SymbolInfo info = model.GetSymbolInfo(name);
            if ((info.Symbol ?? info.CandidateSymbols.FirstOrDefault()) is not { Kind: not SymbolKind.Namespace } used)
            {
                continue;
            }

            foreach (SyntaxTree declaration in used.Locations.Select(place => place.SourceTree).OfType<SyntaxTree>())
            {
                if (files.GetValueOrDefault(declaration) is { } other && other != own && other.Rank >= own.Rank)
                {
                    yield return $"{model.SyntaxTree.FilePath} uses {used.Name} of {other.Folder}";
                }
            }
        }
    }

    private static string RepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "RiskGrpc.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("the tests run outside the repository");
        }

        return folder.FullName;
    }

    private sealed record Layer(string Folder, int Rank)
    {
        public bool Holds(string path) =>
            Folder == "." ? !path.Contains('/') : path.StartsWith(Folder + "/", StringComparison.Ordinal);
    }
}
