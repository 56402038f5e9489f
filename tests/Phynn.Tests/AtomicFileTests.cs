using System.Diagnostics;

namespace Phynn.Tests;

public class AtomicFileTests
{
    [Fact]
    public void Where_open_files_are_locked_a_brief_lock_is_waited_out_and_a_lasting_one_is_named()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("history.csv", "old");
        var refusals = 2;
        void Move() => File.WriteAllText(path, refusals-- > 0 ? throw new UnauthorizedAccessException() : "new");

        AtomicFile.Replace(path, Move, openFilesAreLocked: true);
        Assert.Equal("new", File.ReadAllText(path));

        refusals = 100;
        var fault = Assert.Throws<FileInUseException>(() => AtomicFile.Replace(path, Move, openFilesAreLocked: true));
        Assert.StartsWith(path, fault.Message);
        Assert.Throws<UnauthorizedAccessException>(() => AtomicFile.Replace(path, Move, openFilesAreLocked: false));
    }

    [SkippableFact]
    public async Task A_link_and_a_pipe_are_written_through_and_stay_what_they_are()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no named pipes in folders, and links need privileges.");
        using var folder = new TemporaryFolder();
        var (real, link, pipe) = (folder.Write("real.csv", "old"), folder["link.csv"], folder["pipe"]);
        File.CreateSymbolicLink(link, real);
        using var making = Process.Start("mkfifo", [pipe]);
        await making.WaitForExitAsync();
        using var reader = Process.Start(new ProcessStartInfo("cat", [pipe]) { RedirectStandardOutput = true })!;

        AtomicFile.WriteText(link, "new");
        AtomicFile.WriteText(pipe, "piped");

        Assert.Equal((real, "new"), (new FileInfo(link).LinkTarget, await File.ReadAllTextAsync(real)));
        Assert.Equal(0, new FileInfo(pipe).Length);
        Assert.Equal("piped", await reader.StandardOutput.ReadToEndAsync());
    }
}
