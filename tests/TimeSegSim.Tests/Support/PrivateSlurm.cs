using System.Diagnostics;

namespace TimeSegSim.Tests.Support;

/// <summary>A real SLURM of two nodes, in a network namespace of its own; see slurm-cluster.sh.</summary>
internal abstract class PrivateSlurm : IDisposable
{
    protected const string Slow = "[run]\njobs = 1e5\nreplications = 1500\nengine = \"event-list\"";
    private Process? cluster;

    protected Scratch Files { get; } = new();

    [OneTimeSetUp]
    public void StartCluster()
    {
        Shell.Need("slurmctld", "slurmd", "sbatch", "munged", "ip", "mpirun.mpich", "mpirun.openmpi");
        Shell.NeedRoot("the private SLURM cluster");
        cluster = Process.Start(
            new ProcessStartInfo("unshare", ["--net", Path.Combine(Scratch.Root, "tests", "slurm-cluster.sh"), Files.Folder])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        );
        Assert.That(cluster?.StandardOutput.ReadLine(), Is.EqualTo("ready"));
        Files.Write("cluster.toml", "nodes = 2\ntime = \"10\"");
    }

    public void Dispose()
    {
        cluster?.StandardInput.Close();
        cluster?.WaitForExit();
        cluster?.Dispose();
        Files.Dispose();
    }

    /// <summary>slurmstepd leaves its parent, so our ranks are known by the temporary folder on their command line.</summary>
    protected static List<int> RanksWritingTo(string folder) =>
        [
            .. Directory
                .GetDirectories("/proc")
                .Where(process =>
                {
                    try
                    {
                        return File.ReadAllText($"{process}/comm").Trim() == "timesegsim"
                            && File.ReadAllText($"{process}/cmdline").Split('\0').Contains(folder);
                    }
                    catch (IOException)
                    {
                        return false;
                    }
                })
                .Select(process => int.Parse(Path.GetFileName(process))),
        ];

    protected Ended OnCluster(params string[] command) =>
        Shell.Run(
            Files.Folder,
            [
                "nsenter",
                $"--target={cluster?.Id}",
                "--net",
                "env",
                $"SLURM_CONF={Files["slurm.conf"]}",
                $"XDG_CACHE_HOME={Files["cache"]}",
                .. command,
            ]
        );

    protected string Submit(string job, string folder, params string[] flags) =>
        OnCluster([Shell.Program, "submit", job, "--cluster", "cluster.toml", "--out", folder, .. flags])
            .Expect(0)
            .Output.Split('.')[0]
            .Split(' ')[^1];

    protected string Status(string folder) => OnCluster(Shell.Program, "status", folder).Expect(0).Output;

    protected void AwaitEnd(string id) =>
        Shell.Await(() => OnCluster("squeue", "--noheader", $"--jobs={id}").Output == "", $"the end of job {id}");
}
