using System.Security.Cryptography;
using Phynn.Studies.Sweeps;

namespace Phynn.Cli.Tests.Sweeps;

public class IdentityTests
{
    private const string File = "extends = 'paper'\n[training]\nmethod = 'dfa'\nmask_rate = 1e-3\n";

    // Folders of finished runs depend on this: it must hold in every later version.
    [Fact]
    public void An_identity_is_a_hash_of_only_what_was_asked_for()
    {
        var asked = "extends=paper\0training.mask_rate=0.001\0training.method=dfa\0refine:8"u8;
        Assert.Equal(
            Convert.ToHexStringLower(SHA256.HashData(asked))[..16], Identity.Of([File], [], new Probes { Refine = 8 }));
    }

    [Theory]
    [InlineData("# a comment\nextends = \"paper\"\ntraining = { mask_rate = 0.0010, method = 'dfa' }")]
    [InlineData("description = 'mine'\n" + File + "checkpoint_seconds = 5\n[training.elm]\nmask_spread = 1")]
    [InlineData(File + "checks = false")]
    public void What_cannot_affect_a_run_leaves_its_identity_alone(string other) => Assert.Equal(Of(File), Of(other));

    [Fact]
    public void The_seed_of_fixed_arrays_counts_unless_it_is_zero()
    {
        Assert.Equal(Of(File), Of(File + "[system]\nseed = 0"));
        Assert.NotEqual(Of(File), Of(File + "[system]\nseed = 1"));
    }

    [Fact]
    public void A_change_counts_like_the_same_key_in_the_file() =>
        Assert.Equal(Of(File + "epochs = 2"), Of(File + "epochs = 9", "training.epochs=2"));

    [Fact]
    public void Whatever_can_affect_a_run_changes_its_identity()
    {
        string[] identities =
        [
            Of(File),
            Of(File, "training.mask_rate=0.002"),
            Of(File + "[training.dfa]\nepochs = 2"),
            Of(File, "training.seed=9007199254740992"),
            Of(File, "training.seed=9007199254740993"),
            Of(File + "[parameters]\nw = [[1, 2], [3, 4]]"),
            Of(File + "[parameters]\nw = [[1, 2], [4, 3]]"),
        ];
        Assert.Distinct(identities);
    }

    private static string Of(string toml, params string[] changes) =>
        Identity.Of([toml], changes.Select(Override.Parse), new Probes());
}
