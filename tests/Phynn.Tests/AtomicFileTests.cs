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
}
