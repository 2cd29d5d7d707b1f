// Every function that returns char * returns NULL, or an error text for the caller to free.
// rcl keeps that text per thread, so it must be read within the call that failed.
#ifndef CREST_SHIM_H
#define CREST_SHIM_H

#include <pthread.h>
#include <stdlib.h>

#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rcutils/logging.h>
#include <rosidl_runtime_c/string_functions.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>
#include <rosidl_typesupport_introspection_c/service_introspection.h>

typedef rosidl_typesupport_introspection_c__MessageMember crest_field;
typedef rosidl_typesupport_introspection_c__MessageMembers crest_layout;

typedef struct {
  rcl_context_t context;
  rcl_node_t node;
} crest_node;

// A source is a subscription or a service. The middleware's threads list it in a queue when it has news.
typedef struct crest_source {
  struct crest_queue *queue;
  struct crest_source *next;
  bool listed;
  int id;
} crest_source;

typedef struct crest_queue {
  pthread_mutex_t mutex;
  crest_source *first, *last;
  // One byte is written here whenever the queue stops being empty.
  int bell;
} crest_queue;

typedef struct {
  crest_source source;
  rcl_subscription_t handle;
  rmw_message_info_t info;
  bool taken;
} crest_subscription;

typedef struct {
  crest_source source;
  rcl_service_t handle;
  rmw_request_id_t request;
  bool taken;
} crest_service;

char *crest_check_arguments(int argc, const char *const *argv);
char *crest_init(crest_node *n, int argc, const char *const *argv, const char *name);
char *crest_resolve(crest_node *n, const char *topic, char **out);
char *crest_overrides(crest_node *n, rcl_params_t **out);
char *crest_fini(crest_node *n);
bool crest_log_enabled(crest_node *n, int severity);
void crest_log(crest_node *n, int severity, const char *text);

char *crest_load(const char *library, const char *symbol, const void **out);
void *crest_message_new(const crest_layout *layout);
void crest_message_reset(const crest_layout *layout, void *message);
void crest_message_free(const crest_layout *layout, void *message);
bool crest_resize(const crest_field *field, void *sequence, size_t size);

crest_queue *crest_queue_new(int bell);
int crest_queue_pop(crest_queue *q, int *ids, int room);

char *crest_publisher_init(crest_node *n, rcl_publisher_t *p, const void *type, const char *topic, rmw_qos_profile_t qos);
char *crest_publish(rcl_publisher_t *p, const void *message);
size_t crest_subscribers(rcl_publisher_t *p);
void crest_flush(rcl_publisher_t *p, int64_t nanoseconds);
char *crest_publisher_fini(crest_node *n, rcl_publisher_t *p);

char *crest_subscription_init(crest_node *n, crest_subscription *s, const void *type, const char *topic, rmw_qos_profile_t qos);
char *crest_take(crest_subscription *s, void *message);
char *crest_subscription_fini(crest_node *n, crest_subscription *s);

char *crest_publishers(crest_node *n, const char *topic, rcl_topic_endpoint_info_array_t *out);
char *crest_publishers_fini(rcl_topic_endpoint_info_array_t *found);

char *crest_service_init(crest_node *n, crest_service *s, const void *type, const char *name);
char *crest_take_request(crest_service *s, void *request);
char *crest_respond(crest_service *s, void *response);
char *crest_service_fini(crest_node *n, crest_service *s);

#endif
