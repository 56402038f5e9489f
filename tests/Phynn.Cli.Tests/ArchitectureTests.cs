using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Phynn.Cli.Tests;

/// <summary>Who may use whom. Public types share one namespace, so a file's layer is told by its folder.</summary>
public sealed class ArchitectureTests
{
    // The first is the files at the top of the project.
    private static readonly string[] Layers =
    [
        "", "Numerics", "Equations", "Kernels", "Simulation", "Data", "Network", "Rules", "Training", "Analysis",
        "Formats", "Experiments", "Runs",
    ];

    private static readonly Dictionary<string, string[]> Projects = new()
    {
        ["Phynn"] = [],
        ["Phynn.Lab"] = ["Phynn"],
        ["Phynn.Reports"] = ["Phynn"],
        ["Phynn.Studies"] = ["Phynn", "Phynn.Lab", "Phynn.Reports"],
    };

    [Fact]
    public void Each_folder_of_the_library_uses_only_those_before_it()
    {
        var root = Repository.PathOf("src/Phynn");
        var files = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(root, path).Replace('\\', '/'))
            .Where(path => path.Split('/')[0] is not ("bin" or "obj"))
            .ToDictionary(path => path, path => File.ReadAllText(Path.Combine(root, path)));

        Assert.Equal(Layers.Order(), files.Keys.Select(FolderOf).Distinct().Order());
        Assert.Empty(Trespasses(files));
    }

    [Theory]
    [InlineData("Numerics", "Runs", 1)]
    [InlineData("Data", "Kernels", 1)]
    [InlineData("Network", "Data", 0)]
    public void A_member_counts_where_it_is_written_even_in_a_partial_class(string user, string used, int trespasses)
    {
        var files = new Dictionary<string, string>
        {
            ["Shared.cs"] = "partial class Shared;",
            [$"{used}/Shared.cs"] = "partial class Shared { public int Later; }",
            [$"{user}/User.cs"] = "class User { int Read(Shared shared) => shared.Later; }",
        };

        Assert.Equal(trespasses, Trespasses(files).Count);
    }

    [Fact]
    public void The_libraries_use_one_another_in_order_and_hide_their_internals_from_the_command_line()
    {
        foreach (var (name, allowed) in Projects)
        {
            var library = Assembly.Load(name);
            var used = library.GetReferencedAssemblies().Select(other => other.Name!)
                .Where(other => other.StartsWith("Phynn", StringComparison.Ordinal));
            var friends = library.GetCustomAttributes<InternalsVisibleToAttribute>().Select(to => to.AssemblyName);

            Assert.Empty(used.Except(allowed));
            Assert.DoesNotContain("Phynn.Cli", friends);
            Assert.All(library.ExportedTypes, type => Assert.Equal("Phynn", type.Namespace));
        }
    }

    private static string FolderOf(string path) => path.Contains('/') ? path.Split('/')[0] : "";

    private static bool MayUse(string user, string used) =>
        Array.IndexOf(Layers, used) <= Array.IndexOf(Layers, user)
        && (user, used) is not ("Data", "Equations" or "Kernels" or "Simulation");

    private static List<string> Trespasses(Dictionary<string, string> files)
    {
        const string ImplicitUsings = """
            global using System; global using System.Collections.Generic; global using System.IO;
            global using System.Linq; global using System.Net.Http; global using System.Threading;
            global using System.Threading.Tasks;
            """;
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("Phynn", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path));
        var trees = files.Select(file => CSharpSyntaxTree.ParseText(file.Value, path: file.Key)).ToList();
        var compilation =
            CSharpCompilation.Create("Layers", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], references);

        // Binding is slow, and the last layer may use anything.
        return [.. trees.Where(tree => FolderOf(tree.FilePath) != Layers[^1]).AsParallel().SelectMany(tree =>
        {
            var semantics = compilation.GetSemanticModel(tree);
            return tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                .Select(name => semantics.GetSymbolInfo(name).Symbol)
                .OfType<ISymbol>()
                .Where(symbol => symbol is not INamespaceSymbol && symbol.DeclaringSyntaxReferences.Length > 0)
                .Where(symbol => !symbol.DeclaringSyntaxReferences.Any(
                    place => MayUse(FolderOf(tree.FilePath), FolderOf(place.SyntaxTree.FilePath))))
                .Select(symbol => $"{tree.FilePath} uses {symbol}");
        }).Distinct()];
    }
}
