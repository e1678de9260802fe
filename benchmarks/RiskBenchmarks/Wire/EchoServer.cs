using System.Data.Common;
using System.Net;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using RiskGrpc.V1;

namespace RiskGrpc.Benchmarks;

/// <summary>
/// The server's peer: it parses each push and answers with an empty response, after one bare commit if it has a store.
/// </summary>
internal sealed class EchoServer(DbCommand? insert) : RiskService.RiskServiceBase
{
    /// <summary>Prints its address, and serves until standard input ends.</summary>
    public static async Task ServeAsync(string[] store)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(
            kestrel => kestrel.Listen(IPAddress.Loopback, 0, listen => listen.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(new EchoServer(Insert(store))).AddGrpc();
        await using WebApplication app = builder.Build();
        app.MapGrpcService<EchoServer>();
        await app.StartAsync();
        Console.WriteLine(app.Urls.Single());
        await Console.In.ReadToEndAsync();
    }

    public override Task Push(
        IAsyncStreamReader<PushRequest> requestStream,
        IServerStreamWriter<PushResponse> responseStream,
        ServerCallContext context) => EchoAsync(requestStream, responseStream);

    public override Task PushBook(
        IAsyncStreamReader<PushBookRequest> requestStream,
        IServerStreamWriter<PushBookResponse> responseStream,
        ServerCallContext context) => EchoAsync(requestStream, responseStream);

    private static DbCommand? Insert(string[] store) => store switch
    {
        ["sqlite", var file] => Prepared(
            new SqliteConnection($"Data Source={file}"),
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE log (data BLOB)"),
        ["postgres", var connection] => Prepared(new NpgsqlConnection(connection), "CREATE TABLE log (data bytea)"),
        _ => null,
    };

    private static DbCommand Prepared(DbConnection connection, string setUp)
    {
        connection.Open();
        DbCommand command = connection.CreateCommand();
        command.CommandText = setUp;
        command.ExecuteNonQuery();
        command.CommandText = "INSERT INTO log VALUES (@data)";
        DbParameter data = command.CreateParameter();
        (data.ParameterName, data.Value) = ("data", Array.Empty<byte>());
        command.Parameters.Add(data);
        command.Prepare();
        return command;
    }

    private async Task EchoAsync<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requests, IServerStreamWriter<TResponse> responses)
        where TRequest : class, IMessage
        where TResponse : new()
    {
        TResponse empty = new();
        while (await requests.MoveNext())
        {
            if (insert is not null)
            {
                insert.Parameters[0].Value = requests.Current.ToByteArray();
                insert.ExecuteNonQuery();
            }

            await responses.WriteAsync(empty);
        }
    }
}
