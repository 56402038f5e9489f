namespace Phynn.Tests.Formats;

/// <summary>Files that a Python script writes, once, into the folder that it is given.</summary>
public abstract class ScriptedFiles : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly Lazy<string> written;

    protected ScriptedFiles(string script, params string[] modules) => written = new Lazy<string>(() =>
    {
        Python.Run(Python.Require(modules), script, folder.Path);
        return folder.Path;
    });

    /// <summary>The path of a file. Skips the test if Python cannot write it.</summary>
    public string this[string name] => Path.Combine(written.Value, name);

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }
}
