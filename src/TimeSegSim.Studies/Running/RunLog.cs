using Serilog;
using Serilog.Core;

namespace TimeSegSim.Studies.Running;

/// <summary>run.log. What the user is told goes into it too.</summary>
internal sealed class RunLog(string path, IWatcher user) : IWatcher, IDisposable
{
    private readonly Logger log = new LoggerConfiguration()
        .WriteTo.File(path, outputTemplate: "{Timestamp:yyyy-MM-dd HH:mm:ss.fff} {Level:u3} {Message:l}{NewLine}")
        .CreateLogger();

    public void Note(string text) => log.Information("{Text}", text);

    public void NoteWarning(string text) => log.Warning("{Text}", text);

    public void NoteFailure(string cause) => log.Error("Failed: {Cause}", cause);

    public void Say(string text)
    {
        user.Say(text);
        Note(text);
    }

    public void Warn(string text)
    {
        user.Warn(text);
        NoteWarning(text);
    }

    public void Progress(double share) => user.Progress(share);

    public void Dispose() => log.Dispose();
}
